"""The assembler and the disassembler. The language is in docs/assembly.md."""
