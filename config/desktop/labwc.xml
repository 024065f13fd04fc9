<?xml version="1.0"?>
<!--
  Brightness keys for labwc. Put the two keybinds in ~/.config/labwc/rc.xml, after <default />.
  With enabled = false under [keys] in /etc/wled-daemon/config.toml, a press steps once and not
  twice.
-->
<labwc_config>
  <keyboard>
    <default />
    <keybind key="XF86MonBrightnessUp">
      <action name="Execute" command="wledctl -q set 5%+" />
    </keybind>
    <keybind key="XF86MonBrightnessDown">
      <action name="Execute" command="wledctl -q set 5%-" />
    </keybind>
  </keyboard>
</labwc_config>
