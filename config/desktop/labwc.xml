<?xml version="1.0"?>
<!--
  Brightness keys for labwc. Put the two keybinds in ~/.config/labwc/rc.xml, after <default />.
  With enabled = false under [keys] in /etc/wled-daemon/config.toml, a press steps once and not
  twice.

  A held key repeats faster than a small board can start a program. flock runs one wledctl at a
  time, and drops a repeat that has waited 0.1 s, so the light stops when the key is released.
-->
<labwc_config>
  <keyboard>
    <default />
    <keybind key="XF86MonBrightnessUp">
      <action name="Execute" command="sh -c 'flock -F -w 0.1 $XDG_RUNTIME_DIR/wledctl.lock wledctl -q set 5%+'" />
    </keybind>
    <keybind key="XF86MonBrightnessDown">
      <action name="Execute" command="sh -c 'flock -F -w 0.1 $XDG_RUNTIME_DIR/wledctl.lock wledctl -q set 5%-'" />
    </keybind>
  </keyboard>
</labwc_config>
