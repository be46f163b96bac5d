"""The price list, invoices and credit notes."""
