<contacts>
  <contact kind="friend">
    <name>Bakery</name>
    <email>bakery@example.org</email>
    <telephone>
      <homephone>555-0101</homephone>
      <celphone>555-0102</celphone>
    </telephone>
  </contact>
</contacts>
