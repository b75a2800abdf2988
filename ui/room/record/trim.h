#pragma once

/* Cuts a fragmented MP4 back to its last whole fragment, as FFmpeg refuses all of a file that ends
 * within a fragment's header. Leaves other kinds of file alone. Blocks. */
void qm_trim_mp4 (int descriptor);
