<r><id>1</id><extra/></r>
