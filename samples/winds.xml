<?xml version="1.0" encoding="UTF-8"?>
<!-- The trio's parts copied to a wind band: ensemble compile samples/winds.xml samples/trio -->
<ensemble xmlns="https://charlesames.net/ensemble">
  <midi><enabled>true</enabled></midi>
  <musicXml><enabled>true</enabled></musicXml>
  <noteList><format>CSOUND</format></noteList>

  <!-- A ritardando, to 60% of the score's tempo. -->
  <contour id="0" index="0" name="Tempo" mode="EXPONENTIAL">
    <segment startTime="m14" startValue="1" endTime="end" endValue="0.6"/>
  </contour>

  <choir name="Winds">
    <!-- From bar 13 the flute doubles the oboe an octave higher. -->
    <voice name="Flute"><source part="Violin" startTime="m13" transpose="12"/></voice>
    <voice name="Oboe"><source part="Violin"/></voice>
    <voice name="Clarinets"><source part="Piano" staff="1"/></voice>
    <voice name="Horns"><source part="Piano" staff="2"/></voice>
    <voice name="Bassoon"><source part="Violoncello"/></voice>
    <!-- A crescendo from pp to mf. Everywhere else the score's dynamics stand. -->
    <contour name="Velocity">
      <minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue>
      <segment startTime="m9" startValue="36" endTime="m13" endValue="76"/>
    </contour>
    <midi><control type="Expression"><contour>Velocity</contour></control></midi>
  </choir>

  <instrument name="Flute">
    <voice>Flute</voice><midi><program>74</program><pan>-45</pan></midi>
  </instrument>
  <instrument name="Oboe">
    <voice>Oboe</voice><midi><program>69</program><pan>-20</pan></midi>
  </instrument>
  <instrument name="Clarinet">
    <voice>Clarinets</voice><midi><program>72</program><volume>65</volume><pan>0</pan></midi>
  </instrument>
  <instrument name="Horn">
    <voice>Horns</voice><midi><program>61</program><volume>65</volume><pan>20</pan></midi>
  </instrument>
  <instrument name="Bassoon">
    <voice>Bassoon</voice><midi><program>71</program><pan>45</pan></midi>
  </instrument>
</ensemble>
