<order><curs>EUR BITCOIN</curs></order>
