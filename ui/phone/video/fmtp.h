/* What a video phone says that it can take (RFC 6184 section 8.1, RFC 7741 section 6.1). */

#pragma once

#include "ui/phone/media/video.h"
#include "ui/room/views.h"

/* The best that fits of a few sizes, so that phones share encoders. */
QmEncoding qm_fmtp_choose_encoding (const QmVideoFormat *format);
