<?xml version="1.0" encoding="UTF-8"?>
<hospital>
  <info>
    <patient>
      <ssn>000-12</ssn>
      <name>Patient A</name>
      <visitInfo><trId>T7</trId><date>2024-03-05</date></visitInfo>
    </patient>
  </info>
  <info>
    <bill>
      <ssn>000-12</ssn>
      <item><trId>T7</trId><price>80</price></item>
      <date>2024-03-19</date>
    </bill>
  </info>
</hospital>
