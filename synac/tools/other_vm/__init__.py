"""Running a VM that the user wrote, and allowing for its habits."""
