<top><r><a/><b><a/></b></r></top>
