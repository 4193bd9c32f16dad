<order><party/></order>
