ui_sources += files('rtc.c')
