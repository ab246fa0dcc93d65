"""What generates files from the package: TypeScript types, its stub, and the reference."""
