"""From energy at the wheel to fuel, electricity and emissions."""
