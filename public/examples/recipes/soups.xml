<?xml version="1.0" encoding="UTF-8"?>
<cookbook updated="2025-11-02">
  <recipe id="stock" difficulty="easy">
    <title>Vegetable stock</title>
    <serves>6</serves>
    <ingredients>
      <amount unit="g">400</amount><item>onions and carrots</item>
      <amount unit="ml">2000</amount><item>water</item>
    </ingredients>
    <step>Brown the vegetables in a dry pot.</step>
    <step>Add the water and simmer for <time>PT45M</time>.</step>
  </recipe>
  <recipe id="lentil-soup" difficulty="easy">
    <title>Red lentil soup</title>
    <serves>4</serves>
    <ingredients>
      <amount unit="g">250</amount><item>red lentils</item>
      <amount unit="ml">1000</amount><item ref="stock">stock</item>
      <amount unit="g">5</amount><item>cumin</item>
    </ingredients>
    <step>Rinse the lentils <em>well</em>.</step>
    <step>Simmer everything for <time>PT20M</time>, then blend.</step>
    <tip>A squeeze of lemon lifts it.</tip>
  </recipe>
</cookbook>
