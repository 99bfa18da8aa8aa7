name: Dutch home
location: {latitude: 52.1, longitude: 5.2, time_zone: Europe/Amsterdam}
module: {watts: 340}
arrays: [{name: roof, series: 8, tilt: 15, azimuth: 200, power: Energy Produced}]
