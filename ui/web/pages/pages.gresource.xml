<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/quadmeet">
    <file>public/devices.js</file>
    <file>public/dom.js</file>
    <file>public/icons.svg</file>
    <file>public/join.css</file>
    <file>public/join.html</file>
    <file>public/join.js</file>
    <file>public/keypad.js</file>
    <file>public/login.html</file>
    <file>public/login.js</file>
    <file>public/logo.svg</file>
    <file>public/meeting.js</file>
    <file>public/preview.js</file>
    <file>public/rtc.js</file>
    <file>public/style.css</file>
    <file>public/theme.js</file>
  </gresource>
</gresources>
