<r kind='z' v='2' n='two words' new=''><a>text</a><b>more<a/></b></r>
