<contacts>
  <contact kind="doctor" since="2024">
    <name>Dental practice</name>
    <address>1 Mill Lane</address>
    <email>teeth@example.org</email>
    <telephone>
      <homephone>555-0111</homephone>
      <celphone>555-0112</celphone>
      <officephone>555-0113</officephone>
    </telephone>
  </contact>
</contacts>
