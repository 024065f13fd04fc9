"""The daemon's objects on D-Bus. The XML file in this folder defines their interfaces."""
