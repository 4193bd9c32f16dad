<r><id>none</id></r>
