<r><x:a xmlns:x='urn:x'><x:b/></x:a></r>
