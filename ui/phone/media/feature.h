/* The keys of [phone] that concern a call's media. A call keeps the values that it began with. */

#pragma once

#include "ui/settings/settings.h"

extern const QmKey qm_media_keys[];

/* FALSE if "rtp-ports" is no range that holds a call. */
gboolean qm_media_get_ports (const QmSettings *phone, guint *first, guint *last);
