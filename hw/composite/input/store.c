#include "hw/composite/input/store.h"

/* How many lines later the converter may write a row. */
#define CONVERTER_DELAY 2

typedef enum {
  BANK_IDLE,
  BANK_FILLING,
  BANK_CLOSING, /* it has had all of its lines, but the converter may owe it rows */
} BankState;

struct _QmStore {
  QmSram *sram;
  QmConverter *converter;
  gdouble sample_rate;

  BankState state; /* of the bank being written */
  gint closing_lines;
  gboolean is_readable; /* the other bank */
  gboolean color;       /* in the other bank */
};

QmStore *
qm_store_new (const QmWindow *window, gdouble sample_rate)
{
  QmStore *store = g_new0 (QmStore, 1);

  store->sram = qm_sram_new (window);
  store->converter = qm_converter_new (window->standard, sample_rate, &store->sram->written);
  store->sample_rate = sample_rate;
  return store;
}

void
qm_store_free (QmStore *store)
{
  qm_converter_free (store->converter);
  qm_sram_free (store->sram);
  g_free (store);
}

static void
swap_banks (QmStore *store)
{
  qm_sram_swap (store->sram);
  store->state = BANK_IDLE;
  store->is_readable = TRUE;
  store->color = store->sram->window.line.color && qm_converter_has_color (store->converter);
}

gboolean
qm_store_begins_picture (const QmStore *store, const QmFieldDetector *fields)
{
  return fields->line == QM_SRAM_FIRST_LINE &&
      (store->sram->window.n_fields == 1 || fields->field == 0);
}

void
qm_store_take_line (
    QmStore *store, const QmScanLine *line, const QmFieldDetector *fields, gdouble time)
{
  QmSram *sram = store->sram;
  gboolean is_last_field = sram->window.n_fields == 1 || fields->field == 1;
  gboolean is_stored;
  QmRow row;

  if (qm_store_begins_picture (store, fields)) {
    /* The second field begins half a line before the line that counts as its first. */
    gdouble lines = QM_SRAM_FIRST_LINE - 1 + fields->field / 2.0;

    sram->writing.time = time - lines * line->period / store->sample_rate;
    store->state = BANK_FILLING;
  }

  is_stored =
      store->state == BANK_FILLING && qm_sram_address (sram, fields->field, fields->line, &row);
  qm_converter_take_line (store->converter, line, is_stored ? &row : NULL);

  if (store->state == BANK_CLOSING && --store->closing_lines == 0) {
    swap_banks (store);
  } else if (store->state == BANK_FILLING && is_last_field &&
      fields->line == qm_sram_last_line (sram)) {
    store->state = BANK_CLOSING;
    store->closing_lines = CONVERTER_DELAY;
  }
}

void
qm_store_interrupt (QmStore *store)
{
  qm_converter_flush (store->converter);
  if (store->state == BANK_CLOSING)
    swap_banks (store);
  store->state = BANK_IDLE;
}

gboolean
qm_store_read (QmStore *store, QmInputFrame *frame)
{
  if (!store->is_readable)
    return FALSE;
  store->is_readable = FALSE;
  *frame = (QmInputFrame){ &store->sram->window, &store->sram->reading, store->color };
  return TRUE;
}

gboolean
qm_store_is_busy (const QmStore *store)
{
  return store->state != BANK_IDLE || store->is_readable;
}
