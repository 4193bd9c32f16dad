<r kind='x'><a/><b><a/></b></r>
