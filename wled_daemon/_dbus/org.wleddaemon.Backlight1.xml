<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!--
  The bus name is org.wleddaemon.Backlight1. Each light is at /org/wleddaemon/Backlight1/NAME, and
  the first also at /org/wleddaemon/Backlight1/default. An ObjectManager at
  /org/wleddaemon/Backlight1 lists each light once.

  A light has a ladder of currents, and a level is an index into it. Level 0 is off, and a higher
  level is always brighter.

  Errors are org.wleddaemon.Backlight1.Error. followed by:
    InvalidValue  not finite, negative, a level above MaxBrightness, or a length past its limit
    NotSupported  the chip or its wiring lacks the feature
    Busy          too many calls are waiting, the daemon is stopping, or a flash must wait
    NothingSaved  Restore has no level to go back to
    Unavailable   the daemon is still waiting for the pins or the kernel device; it names the cause
    WriteFailed   no undisturbed write got through; the chip is off, and the daemon keeps trying.
                  Also if the pins are gone, or a kernel driver has refused the value
  A call that is refused with one of the first five changes nothing.

  During a suspend a request is answered at once. It sets Target, and the level reached is 0.
-->
<node>
  <interface name="org.wleddaemon.Backlight1">
    <!--
      Returns after the chip has latched and the write has been checked. When requests pile up
      the newest wins, and each caller gets the level that was reached. Any level above 0 turns
      the light on.
    -->
    <method name="SetBrightness">
      <arg name="level" type="u" direction="in"/>
      <arg name="reached" type="u" direction="out"/>
    </method>

    <!--
      As SetBrightness, with the nearest level. A tie goes to the dimmer, only 0 gives off, and
      more than the top gives the top.
    -->
    <method name="SetPercent">
      <arg name="percent" type="d" direction="in"/>
      <arg name="reached" type="u" direction="out"/>
    </method>
    <method name="SetCurrent">
      <arg name="milliamps" type="d" direction="in"/>
      <arg name="reached" type="u" direction="out"/>
    </method>

    <!--
      As SetBrightness, relative to Target. Any step but 0 moves at least one level, and stops at
      level 1 and at the top. A step down leaves a light that is off as it is. A step followed by its
      opposite comes back to the same level, unless the first one hit an end. During a fade that
      was not a step, a step that would move the light the wrong way, or turn it off, starts from
      Brightness.
    -->
    <method name="Step">
      <arg name="levels" type="i" direction="in"/>
      <arg name="reached" type="u" direction="out"/>
    </method>
    <method name="StepPercent">
      <arg name="percent" type="d" direction="in"/>
      <arg name="reached" type="u" direction="out"/>
    </method>

    <!-- Returns at once, and walks the levels along the curve. Any later request takes over. -->
    <method name="Fade">
      <arg name="level" type="u" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>

    <!-- Off, or back on at the last level above 0 that was asked for. -->
    <method name="SetPower">
      <arg name="on" type="b" direction="in"/>
    </method>

    <!--
      Any of the changes above, with options, as one call. The kind is "level", "percent",
      "current", "step", "step-percent", or one of "on", "off" and "toggle", which ignore the
      amount. The option wake is a boolean, and the others are numbers:
        fade_ms    fade for so long; the call then returns at once, with the new Target
        min_level  do not end below this level
        exponent   p percent is (p/100)^exponent of the top current, in place of the curve
        wake       with false, only set the chosen level: that is no activity, lifts no cap,
                   bends no curve of the sensor, and turns no light on
    -->
    <method name="Adjust">
      <arg name="kind" type="s" direction="in"/>
      <arg name="amount" type="d" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="reached" type="u" direction="out"/>
    </method>

    <!--
      Remember the chosen level and the power, and go back to them. Each light remembers one, for
      all callers, until the next boot.
    -->
    <method name="Save"/>
    <method name="Restore">
      <arg name="reached" type="u" direction="out"/>
    </method>

    <!--
      Dim the light now, make it dark now, or end both, with or without [idle] in the config.
      Target stays as it is. Each returns when the chip is there. Input on a watched device and
      every request for a level also wake the light.
    -->
    <method name="Dim"/>
    <method name="Sleep"/>
    <method name="Wake"/>

    <!-- Resets the chip and writes everything again, as after a dip in its supply. It blinks. -->
    <method name="Resync"/>

    <!-- Pulses EN_FL for 1 to flash_max_ms, and returns when the pulse has ended. -->
    <method name="Flash">
      <arg name="milliseconds" type="u" direction="in"/>
    </method>

    <!-- The level that the chip is at. Writing it is SetBrightness. -->
    <property name="Brightness" type="u" access="readwrite"/>
    <property name="MaxBrightness" type="u" access="read"/>
    <!-- Brightness through the curve, and in nominal mA per channel, or -1 if unknown. -->
    <property name="Percent" type="d" access="read"/>
    <property name="Current" type="d" access="read"/>
    <!-- Whether Brightness is above 0. -->
    <property name="Powered" type="b" access="read"/>
    <!--
      The chosen level: by the last request, or by the light sensor. Brightness differs from it
      during a fade, while Dimming has a reason, after a failed write, and while the
      chip's other light lifts this one.
    -->
    <property name="Target" type="u" access="read"/>
    <!--
      Why less than Target is shown: any of "idle", "sleep", "night", "display" and "suspend", and
      "exit" as the daemon stops with on_exit = "off". More values may be added.
    -->
    <property name="Dimming" type="as" access="read"/>
    <!-- The light sensor's smoothed reading, or -1 if there is none. -->
    <property name="Lux" type="d" access="read"/>
    <!-- If input can wake the light: the input devices and the wake line that are open. -->
    <property name="Watched" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- What has put the light to sleep: "request", "idle" or "night". Empty while it is awake. -->
    <property name="SleepCause" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!--
      What keeps the idle times from running: "inhibitor", "wake_line", and "grabbed" while another
      program has grabbed every touchscreen or, where there is none, every keyboard.
    -->
    <property name="HeldBy" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!--
      The value that a kernel backlight shows, or -1 for a chip. Another program may have written
      one that lies between two levels.
    -->
    <property name="DriverValue" type="i" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!-- The ladder in mA, starting with 0. If Chip is "kernel", in the driver's own values. -->
    <property name="Levels" type="ad" access="read"/>
    <!-- "linear" or "perceptual". -->
    <property name="Curve" type="s" access="read"/>
    <property name="Name" type="s" access="read"/>
    <property name="Chip" type="s" access="read"/>
    <property name="Simulated" type="b" access="read"/>
    <!-- Whether the emitter thread really runs under SCHED_FIFO. -->
    <property name="Realtime" type="b" access="read"/>

    <!--
      Of the last write: "kernel", "timed", "failed", "pwm" on a PWM chip, or "driver" if a kernel
      backlight's driver has accepted the value.
    -->
    <property name="Verification" type="s" access="read"/>
    <!--
      "none" without a loopback, and "ok" while the kernel counts the edges on it. Otherwise why it
      does not: "open", "unreliable", "slow" or "no-interrupt". More values may be added.
    -->
    <property name="Loopback" type="s" access="read"/>
    <!--
      For the chip, since the daemon took it over: writes, retries, failures, worst_phase_ns, and
      glitches, which are the times that the line moved by itself. More keys may be added.
    -->
    <property name="Statistics" type="a{st}" access="read"/>
    <!--
      How many of the phases with a deadline fell into each bin of 5 µs, by the upper bound on
      their length. The last bin holds all longer ones too.
    -->
    <property name="PhaseHistogram" type="at" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>

  <!-- Only on a simulated light: what the chip model made of the emitter's edge times. -->
  <interface name="org.wleddaemon.Backlight1.Simulation">
    <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    <!-- In the unit of Levels, or -1 where the datasheet does not say. -->
    <property name="DecodedCurrent" type="d" access="read"/>
    <!-- Rising edges on EN/SET so far. -->
    <property name="Pulses" type="t" access="read"/>
  </interface>

  <interface name="org.freedesktop.DBus.ObjectManager">
    <method name="GetManagedObjects">
      <arg name="objects" type="a{oa{sa{sv}}}" direction="out"/>
    </method>
    <signal name="InterfacesAdded">
      <arg name="path" type="o"/>
      <arg name="interfaces" type="a{sa{sv}}"/>
    </signal>
    <signal name="InterfacesRemoved">
      <arg name="path" type="o"/>
      <arg name="interfaces" type="as"/>
    </signal>
  </interface>
</node>
