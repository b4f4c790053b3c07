<?xml version="1.0" encoding="UTF-8"?>
<!-- Every note is a harmonic of C: ensemble compile samples/microtonal.xml samples/microtonal
     Against equal temperament on C, E is 14 cents low, B flat 31 and F sharp 49, and A flat is 41 high. -->
<ensemble xmlns="https://charlesames.net/ensemble">
  <temperament file="harmonics.scl" root="C"/>

  <!-- A MIDI channel has one bend, so the notes of a tuned chord each need a channel: Dynamic mode hands them out. -->
  <midi><channelMode>Dynamic</channelMode><pitchBendRange>3</pitchBendRange></midi>
  <noteList><format>CSOUND</format></noteList>
  <musicXml><enabled>true</enabled></musicXml>

  <choir name="Melody">
    <voice id="1" name="Flute"/>
    <contour name="Velocity"><minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue></contour>
    <!-- In cents, on top of the tuning. Over a chord that stays put, the held F sharp of bar 6 slides from the 11th
         harmonic to the 10th, which is the E that follows. -->
    <contour name="PitchBend">
      <segment startTime="m6" startValue="0" endTime="m7" endValue="-165"/>
      <segment startTime="m7" startValue="0"/>
    </contour>
    <midi><control type="Expression"><contour>Velocity</contour></control></midi>
  </choir>

  <choir name="Chords">
    <voice id="2" name="Organ"/>
  </choir>

  <choir name="Drone">
    <voice id="3" name="Violoncello"/>
    <contour name="Velocity"><minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue></contour>
    <midi><control type="Expression"><contour>Velocity</contour></control></midi>
  </choir>

  <instrument id="1" name="Flute">
    <voice>Flute</voice>
    <midi><program>74</program><pan>-30</pan></midi>
  </instrument>
  <instrument id="2" name="Reed organ">
    <voice>Organ</voice>
    <midi><program>21</program></midi>
  </instrument>
  <instrument id="3" name="Cello">
    <voice>Violoncello</voice>
    <midi><program>43</program><pan>30</pan></midi>
  </instrument>
</ensemble>
