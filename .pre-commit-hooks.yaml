- id: schemant-validate
  name: Validate XML
  description: Checks each XML file against the schema that it names, or against the one given with --schema.
  entry: schemant validate
  language: rust
  files: \.xml$
