"""The machine code that runs a tape, written in LLVM's intermediate representation."""
