"""Drivers that keep a timetable. Each module's ``plan_for(course, train, time)`` returns a plan."""
