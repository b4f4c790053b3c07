<?xml version="1.0" encoding="UTF-8"?>
<!-- A melody, a two-staff keyboard and a bass: ensemble compile samples/trio.xml samples/trio
     No voice has a source or a part's name, so the four voices take the score's four staves in order. -->
<ensemble xmlns="https://charlesames.net/ensemble">
  <timeSig>Q$4</timeSig>
  <keySig>K0M</keySig>

  <midi>
    <enabled>true</enabled>
    <channelMode>Static</channelMode>
    <fileType>1</fileType>
    <general>true</general>
    <pitchBendRange>2</pitchBendRange>
  </midi>

  <noteList>
    <enabled>true</enabled>
    <format>CSOUND</format>
    <tuningFrequency>440</tuningFrequency>
    <instrument id="1" name="Arco" timbre="bowed">
      <parameter id="4" name="Onset Amplitude"/>
      <parameter id="5" name="Release Amplitude"/>
      <parameter id="6" name="Onset Frequency"/>
      <parameter id="7" name="Release Frequency"/>
      <parameter id="8" name="Accent"/>
      <parameter id="9" name="Pan"/>
    </instrument>
    <instrument id="2" name="Pizz" timbre="plucked">
      <parameter id="4" name="Amplitude"/>
      <parameter id="5" name="Frequency"/>
      <parameter id="6" name="Accent"/>
      <parameter id="7" name="Pan"/>
    </instrument>
    <instrument id="3" name="Keyboard" timbre="keyboard">
      <parameter id="4" name="Amplitude"/>
      <parameter id="5" name="Frequency"/>
      <parameter id="6" name="Accent"/>
      <parameter id="7" name="Pan"/>
    </instrument>
  </noteList>

  <musicXml>
    <enabled>true</enabled>
    <staffDistance>60</staffDistance>
    <shortestNeume>32nd</shortestNeume>
    <part id="1" name="Violin">
      <voices>1</voices>
      <staff id="1" name="Melody"><clef>Treble</clef></staff>
    </part>
    <part id="2" name="Piano">
      <voices>2</voices>
      <staff id="1" name="HarmonyTreble"><clef>Treble</clef></staff>
      <staff id="2" name="HarmonyBass"><clef>Bass</clef></staff>
    </part>
    <part id="3" name="Violoncello">
      <voices>1</voices>
      <staff id="1" name="Bass"><clef>Bass</clef></staff>
    </part>
  </musicXml>

  <!-- A factor on the score's own tempo. To slow the last two bars, add
       <segment startTime="m15" startValue="1" endTime="end" endValue="0.7"/> -->
  <contour mode="EXPONENTIAL" id="0" index="0" name="Tempo">
    <default>1</default>
    <minValue>0</minValue><minExclusive>true</minExclusive>
  </contour>

  <choir name="Melody">
    <voice id="1" name="Melody">
      <midi><channel>1</channel><track>Melody</track></midi>
      <musicXml><staff part="1" index="1"/><voice>1</voice></musicXml>
    </voice>
    <!-- The score's dynamics fill Velocity. Note lists get it as an amplitude from 500 to 10000. -->
    <contour mode="LINEAR" id="1" index="1" name="Velocity">
      <default>90</default>
      <minValue>0</minValue><maxValue>128</maxValue><maxExclusive>true</maxExclusive>
      <minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue>
    </contour>
    <!-- In cents. Note lists that ask for it get a frequency ratio. -->
    <contour mode="LINEAR" id="2" index="2" name="PitchBend">
      <default>0</default>
      <minValue>-200</minValue><maxValue>200</maxValue>
      <minExpValue>0.890898</minExpValue><maxExpValue>1.122462</maxExpValue>
    </contour>
    <!-- Expression lets a held note follow a wedge. -->
    <midi>
      <control type="Velocity"><contour>Velocity</contour></control>
      <control type="Expression"><contour>Velocity</contour></control>
      <control type="PitchBend"><contour>PitchBend</contour></control>
    </midi>
  </choir>

  <choir name="Harmony">
    <voice id="2" name="HarmonyTreble">
      <midi><channel>2</channel><track>HarmonyTreble</track></midi>
      <musicXml><staff part="2" index="1"/><voice>1</voice></musicXml>
    </voice>
    <voice id="3" name="HarmonyBass">
      <midi><channel>3</channel><track>HarmonyBass</track></midi>
      <musicXml><staff part="2" index="2"/><voice>2</voice></musicXml>
    </voice>
    <contour mode="LINEAR" id="1" index="3" name="Velocity">
      <default>90</default>
      <minValue>0</minValue><maxValue>128</maxValue><maxExclusive>true</maxExclusive>
      <minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue>
    </contour>
    <midi>
      <control type="Velocity"><contour>Velocity</contour></control>
    </midi>
  </choir>

  <choir name="Bass">
    <voice id="4" name="Bass">
      <midi><channel>4</channel><track>Bass</track></midi>
      <musicXml><staff part="3" index="1"/><voice>1</voice></musicXml>
    </voice>
    <contour mode="LINEAR" id="1" index="4" name="Velocity">
      <default>90</default>
      <minValue>0</minValue><maxValue>128</maxValue><maxExclusive>true</maxExclusive>
      <minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue>
    </contour>
    <midi>
      <control type="Velocity"><contour>Velocity</contour></control>
      <control type="Expression"><contour>Velocity</contour></control>
    </midi>
  </choir>

  <!-- The first instrument spells out its note-list links. The others have theirs filled by the parameters' names. -->
  <instrument id="1" name="Violin Arco">
    <voice default="true">Melody</voice>
    <midi><program>41</program><volume>90</volume><pan>-40</pan></midi>
    <noteList>
      <instrumentLink id="1">
        <noteListInstrument>Arco</noteListInstrument>
        <parameterLink id="4"><type>CONTOUR</type><reference>Velocity</reference><moment>ONSET</moment></parameterLink>
        <parameterLink id="5"><type>CONTOUR</type><reference>Velocity</reference><moment>RELEASE</moment></parameterLink>
        <parameterLink id="6"><type>ATTRIBUTE</type><reference>Onset Pitch</reference></parameterLink>
        <parameterLink id="7"><type>ATTRIBUTE</type><reference>Release Pitch</reference></parameterLink>
        <parameterLink id="8"><type>ATTRIBUTE</type><reference>Accent</reference></parameterLink>
        <parameterLink id="9"><type>ATTRIBUTE</type><reference>Pan</reference></parameterLink>
      </instrumentLink>
    </noteList>
  </instrument>
  <instrument id="2" name="Violin Pizz" technique="pizzicato">
    <voice default="false">Melody</voice>
    <midi><program>46</program><volume>90</volume><pan>-40</pan></midi>
    <noteList><noteListInstrument>Pizz</noteListInstrument></noteList>
  </instrument>
  <instrument id="3" name="Cello Arco">
    <voice default="true">Bass</voice>
    <midi><program>43</program><volume>90</volume><pan>40</pan></midi>
    <noteList><noteListInstrument>Arco</noteListInstrument></noteList>
  </instrument>
  <instrument id="4" name="Cello Pizz" technique="pizzicato">
    <voice default="false">Bass</voice>
    <midi><program>46</program><volume>90</volume><pan>40</pan></midi>
    <noteList><noteListInstrument>Pizz</noteListInstrument></noteList>
  </instrument>
  <instrument id="5" name="Piano">
    <voice default="true">HarmonyTreble</voice>
    <voice default="true">HarmonyBass</voice>
    <midi><program>1</program><volume>90</volume><pan>0</pan></midi>
    <noteList><noteListInstrument>Keyboard</noteListInstrument></noteList>
  </instrument>
</ensemble>
