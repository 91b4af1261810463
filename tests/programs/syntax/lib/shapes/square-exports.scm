(export area unit)
