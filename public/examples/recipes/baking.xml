<?xml version="1.0" encoding="UTF-8"?>
<cookbook updated="2026-01-18">
  <recipe id="starter" difficulty="easy">
    <title>Sourdough starter</title>
    <ingredients>
      <amount unit="g">100</amount><item>rye flour</item>
      <amount unit="ml">100</amount><item>water</item>
    </ingredients>
    <step>Stir, cover, and feed daily for <time>P7D</time>.</step>
  </recipe>
  <recipe id="loaf" difficulty="hard">
    <title>Country loaf</title>
    <serves>8</serves>
    <ingredients>
      <amount unit="g">500</amount><item>bread flour</item>
      <amount unit="ml">350</amount><item>water</item>
      <amount unit="g">100</amount><item ref="starter">starter</item>
      <amount unit="g">9.5</amount><item>salt</item>
    </ingredients>
    <step>Mix, and fold every half hour for <time>PT3H</time>.</step>
    <step>Shape, and leave in the cold overnight.</step>
    <step>Bake in a <em>very</em> hot pot for <time>PT45M</time>.</step>
    <tip>Let it cool before you cut it.</tip>
  </recipe>
</cookbook>
