<r><p kind='z'><item/></p><q><item/></q><list><b/><item/></list></r>
