name: California works
location: {latitude: 33.7, longitude: -117.6, time_zone: UTC}
module: {watts: 330}
arrays: [{name: roof, series: 20, parallel: 5, tilt: 5, azimuth: 170, power: meas_val_f}]
