/* GLib abandons its table of quarks each time that it grows, as other threads may still be reading
 * it. Debian's GLib has no frame pointers, so no suppression can name the place: this tells
 * LeakSanitizer about the table by its size instead. */

#include <stddef.h>

#define QUARK_BLOCK (2048 * sizeof (char *))

void __lsan_ignore_object (const void *object);
__attribute__ ((visibility ("default"))) void __sanitizer_malloc_hook (void *object, size_t size);

void
__sanitizer_malloc_hook (void *object, size_t size)
{
  if (size == QUARK_BLOCK || size == 2 * QUARK_BLOCK)
    __lsan_ignore_object (object);
}
