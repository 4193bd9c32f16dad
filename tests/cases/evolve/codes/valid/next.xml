<r><id>C93</id></r>
