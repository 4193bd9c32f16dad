<?xml version="1.0" encoding="UTF-8"?>
<cookbook updated="2026-03-07">
  <recipe id="custard" difficulty="hard">
    <title>Vanilla custard</title>
    <serves>4</serves>
    <ingredients>
      <amount unit="ml">500</amount><item>milk</item>
      <amount unit="g">80</amount><item>egg yolk</item>
      <amount unit="g">60</amount><item>sugar</item>
    </ingredients>
    <step>Whisk the yolks with the sugar.</step>
    <step>Add the hot milk, and stir on <em>low</em> heat until thick.</step>
  </recipe>
  <recipe id="trifle" difficulty="easy">
    <title>Berry trifle</title>
    <serves>6</serves>
    <ingredients>
      <amount unit="ml">500</amount><item ref="custard">custard</item>
      <amount unit="g">300</amount><item>berries</item>
    </ingredients>
    <step>Layer in a glass bowl, and chill for <time>PT2H</time>.</step>
  </recipe>
</cookbook>
