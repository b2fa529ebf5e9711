"""The same physics through ``scipy.integrate.solve_ivp``, open to force laws written in Python.

It shares the track, the plan and the meaning of the envelope with the compiled integrator, and
none of its force laws, stepping or event location. That makes it a check on the other.
"""
