#pragma once

#include <glib.h>

/* Cuts a fragmented MP4 back to its last whole fragment, as FFmpeg refuses all of a file that ends
 * within a fragment's header. Leaves other kinds of file alone. Blocks. */
void qm_trim_mp4 (int descriptor);

/* How long the whole fragments of an MP4 with one track play; 0 if it has none, or with errno if
 * it cannot be read. Blocks. */
GTimeSpan qm_measure_mp4 (int descriptor);
