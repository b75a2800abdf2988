/* Excuses faults of other people's libraries from AddressSanitizer, in every executable. */

#include <stddef.h>

#define EXPORTED __attribute__ ((visibility ("default")))
#define QUARK_BLOCK (2048 * sizeof (char *))

void __lsan_ignore_object (const void *object);
EXPORTED void __sanitizer_malloc_hook (void *object, size_t size);
EXPORTED const char *__asan_default_suppressions (void);

/* GLib abandons its table of quarks each time that it grows, as other threads may still be reading
 * it. Debian's GLib has no frame pointers, so no suppression can name the place: this knows the
 * table by its size instead. */
void
__sanitizer_malloc_hook (void *object, size_t size)
{
  if (size == QUARK_BLOCK || size == 2 * QUARK_BLOCK)
    __lsan_ignore_object (object);
}

/* spandsp 0.0.6 shifts the history of its loss concealment down with memcpy(). */
const char *
__asan_default_suppressions (void)
{
  return "interceptor_via_lib:libspandsp.so";
}
