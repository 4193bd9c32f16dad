<r><p kind='z'><item/></p><q/><list><b/><item/></list></r>
