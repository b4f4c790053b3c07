<?xml version="1.0" encoding="UTF-8"?>
<!-- The trio arranged for wind quintet, as docs/tutorial.md does it: ensemble compile samples/quintet.xml samples/trio -->
<ensemble xmlns="https://charlesames.net/ensemble">
  <!-- A ritardando, to 60% of the score's tempo. -->
  <contour name="Tempo">
    <segment startTime="m14" startValue="1" endTime="end" endValue="0.6"/>
  </contour>

  <choir name="Winds">
    <!-- The five share out all the parts. -->
    <source/>
    <voice name="Flute"/>
    <!-- In bars 9 to 12 the oboe has the piano's melody, and the other four share what is left. -->
    <voice name="Oboe"><source part="Piano" startTime="m9" endTime="m13" notes="top" fit="true"/></voice>
    <voice name="Clarinet"/>
    <voice name="Horn"/>
    <voice name="Bassoon"/>
    <!-- A crescendo from pp to mf. Everywhere else the score's dynamics stand. -->
    <contour name="Velocity">
      <segment startTime="m9" startValue="36" endTime="m13" endValue="76"/>
    </contour>
    <!-- This lets a held note swell. -->
    <midi><control type="Expression"><contour>Velocity</contour></control></midi>
  </choir>
</ensemble>
