/* Packing and unpacking, for the library's own use. */
#ifndef LTEA_DCI_PACKING_H
#define LTEA_DCI_PACKING_H

#include "dci/context.h"

/*
 * Checks a host's DCI as ltea_dci_pack() does, and copies it as a UE would receive it: with zeros
 * in the fields that its format does not have.
 */
ltea_status ltea_dci_read(const dci_context *context, const ltea_dci *dci, ltea_dci *copy);

#endif
