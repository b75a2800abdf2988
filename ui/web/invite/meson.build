ui_sources += files('invite.c')
room_features += 'invite'
