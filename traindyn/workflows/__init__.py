"""Jobs that span several layers, such as reading, running and saving."""
