<r stray="x"><other/></r>
