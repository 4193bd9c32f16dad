<r><id>A17</id><id>B22</id></r>
