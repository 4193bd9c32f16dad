<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="urn:example:feed" xmlns:media="urn:example:media" xml:lang="en">
  <title>Small Gardens</title>
  <entry>
    <title>Tomatoes on a balcony</title>
    <published>2026-04-03T07:00:00Z</published>
    <media:audio href="https://example.org/tomatoes.mp3" bytes="28311552" length="PT29M30S">
      <media:chapter start="00:00:00">Pots</media:chapter>
      <media:chapter start="00:12:40">Watering</media:chapter>
    </media:audio>
  </entry>
  <entry>
    <title>What slugs want</title>
    <published>2026-04-10T07:00:00Z</published>
    <summary>Barriers that work, and some that do not.</summary>
    <media:audio href="https://example.org/slugs.mp3" bytes="20971520" length="PT21M50S"/>
  </entry>
</feed>
