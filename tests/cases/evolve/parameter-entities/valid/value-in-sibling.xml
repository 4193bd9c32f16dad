<r><p kind='z'><item/></p><q kind='z'/><list><b/><item/></list></r>
