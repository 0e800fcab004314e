/* Between a DCI's allocation and its resource block assignment field (TS 36.213, 7.1.6 and 8.1). */
#ifndef LTEA_DCI_ASSIGNMENT_H
#define LTEA_DCI_ASSIGNMENT_H

#include "dci/layout.h"

/* Sets the message's `flag` and `assignment` from its DCI. Both refuse an impossible allocation. */
ltea_status ltea_dci_encode_assignment(const dci_context *context, dci_message *message);

/* The inverse. It also recognises a PDCCH order, whose other fields must then be read again. */
ltea_status ltea_dci_decode_assignment(const dci_context *context, dci_message *message);

#endif
