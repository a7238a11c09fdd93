"""The transpiler. `pipeline.py` drives its stages, and each folder is one."""
