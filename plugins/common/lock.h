/* Locks that are held until the end of the block. */

#pragma once

#include <gst/gst.h>

#define QM_HOLD_MUTEX(mutex)                                                                       \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) held = g_mutex_locker_new (mutex)
#define QM_HOLD_OBJECT_LOCK(object) QM_HOLD_MUTEX (GST_OBJECT_GET_LOCK (object))
