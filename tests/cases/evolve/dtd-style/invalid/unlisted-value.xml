<r kind='q'><a/><b/></r>
