"""The assembler, which reads programs in source form. See docs/assembly.md."""
