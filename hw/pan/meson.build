hw_sources += files(
  'head.c',
  'line13.c',
  'location.c',
  'motor.c',
  'order.c',
  'pelco-d.c',
  'port.c',
  'serial.c',
  'v4l2.c',
  'visca.c',
)
