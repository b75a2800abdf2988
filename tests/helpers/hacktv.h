/* Composite video from hacktv, an encoder that we did not write. */

#pragma once

#include "hw/composite/standard.h"

/* @seconds of signal, as hacktv's signed 16-bit samples. @source is a file that FFmpeg reads, or
 * "test:colourbars". @options is a NULL-terminated list of further arguments, or NULL.
 *
 * hacktv gets colour right only with a whole number of samples to a line, as at 13.5 or 27 MS/s. */
GBytes *test_hacktv_encode (QmStandardId standard, guint sample_rate, const gchar *source,
    gdouble seconds, const gchar *const *options);
