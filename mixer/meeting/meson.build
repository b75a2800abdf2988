mixer_sources += files('command.c', 'guess-limit.c', 'keypad.c', 'meeting.c')
